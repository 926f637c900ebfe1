% Two masses, from M q'' + B q' + K q = F u
m1 = 2; m2 = 0.5; k1 = 400; k2 = 150; b1 = 3; b2 = 1.5;
M = diag([m1 m2]);
K = [k1+k2 -k2; -k2 k2];
B = [b1+b2 -b2; -b2 b2];
F = [0; 1];
n = length(M);
A = [zeros(n) eye(n); -M\K -M\B];
B = [zeros(n,1); inv(M)*F];
C = [eye(n) zeros(n)];
plant = ss(A, B, C, 0, 'InputName', 'force', 'OutputName', {'q1'; 'q2'});
[V, D] = eig(A);
for k = 1:2*n
    disp(abs(D(k,k)))
end
