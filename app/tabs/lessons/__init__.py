"""The lessons that come with the program, and the card that shows one."""
