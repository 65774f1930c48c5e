"""What other libraries need: to be installed, plain paths, and enough memory."""
