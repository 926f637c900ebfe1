%{
Four tanks. An earlier try:
A = eye(4);
%}
Ar = [28 32 28 32];  a = [0.071 0.057 0.071 0.057];
h = [12.4 12.7 1.8 1.4];  g = 981;
T = Ar./a .* sqrt(2*h/g);
gam = [0.7 0.6];  k = [3.33 3.35];  kc = 0.5;
A = diag(-1./T) + diag(Ar(3:4)./(Ar(1:2).*T(3:end)), 2);
B = [gam(1)*k(1)/Ar(1) 0
     0 gam(2)*k(2)/Ar(2)
     0 (1-gam(2))*k(2)/Ar(3)
     (1-gam(1))*k(1)/Ar(4) 0];
C = kc*eye(2, 4);
D = zeros(size(C,1), size(B,2));
sys = ss(A, B, C, D);
sysd = c2d(sys, 3);
