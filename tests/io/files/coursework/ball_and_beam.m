%% Lab 4: ball and beam
clear all; close all; clc

m = 0.111;  R = 0.015;   % the ball's mass and radius
g = -9.8;   L = 1.0;  d = 0.03;
J = 2/5*m*R^2;
H = -m*g/(J/(R^2) + m);

A = zeros(4);
A(1,2) = 1;  A(2,3) = H;  A(3,4) = 1;
B = [0 0 0 1]';
C = [1 0 0 0];
D = [0];
ball = ss(A,B,C,D)

%% Pole placement
K = place(A, B, [-2+2i, -2-2i, -20, -80]);
t = 0:0.01:5;
u = 0.25*ones(size(t));
closed = ss(A - B*K, B, C, D);
y = lsim(closed, u, t);
fprintf('it''s at %.2f m; 100%% done\n', y(end));
