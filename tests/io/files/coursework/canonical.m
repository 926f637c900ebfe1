[A, B, C, D] = deal([0 1 0; 0 0 1; -6 -11 -6], [0; 0; 1], [4 1 0], 0.5);
T = [1 1 1; -1 -2 -3; 1 4 9];
A = T\A*T;  B = T\B;  C = C*T;
sys = ss(A, B, C, D, 0.2);
x = zeros(3, 1);
k = 0;
while k < 10
    x = A*x + B;  k = k + 1;
end
