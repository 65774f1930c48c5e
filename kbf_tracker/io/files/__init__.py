"""Files of any content: their names, their order, their text, and writing them whole."""
