R = 100; L = 10e-3; C = 4.7e-6;   % a series circuit, with the resistor's law as a constraint
E = blkdiag(C, L, 0);
A = [0 1 0; -1 0 -1; 0 R -1];
B = [0; 1; 0];
C = [0 0 1];
rlc = dss(A, B, C, 0, E);
