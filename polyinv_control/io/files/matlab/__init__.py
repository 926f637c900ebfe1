"""The files of MATLAB and Octave: their containers, and the values and systems in them."""
