p.V = 235.9; p.g = 9.81; p.theta = 5*pi/180;
p.X = [-0.006868 0.01395];
p.Z = [-0.09055 -0.3151];
Alon = [p.X, 0, -p.g*cos(p.theta); p.Z, p.V, -p.g*sin(p.theta); 1.187e-4 -3.358e-3 -0.4282 0; 0 0 1 0];
Blon = [-5.7e-5 2.94; -5.44 0; -1.158 0; 0 0];
keep = [2 3];
Alon(1,1) = 1.1*Alon(1,1);
Clon = eye(4);
Clon([1 2], :) = [];
sys = ss(Alon, Blon(:,1), Clon, zeros(2,1));
short = ss(Alon(keep,keep), Blon(keep,1), [0 1], 0);
Alon(2,2) = 0;   % too late to matter
