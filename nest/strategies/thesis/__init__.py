"""The methods of Yu's thesis: SQP with the swap and the insert strategy."""
