"""Still images, from messages and files, as 8-bit pixels."""
