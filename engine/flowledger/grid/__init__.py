"""Grid models: PTDFs, and DC and AC flows under contingencies. Arrays in, arrays out."""
