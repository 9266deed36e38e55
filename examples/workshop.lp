\ Two products that share a machine. The optimum is 27, at x = 5 and y = 2.
Maximize
 profit: 5 x + y
Subject To
 machine: x + y <= 7
 mix: - 2 x + 3 y >= -4
Bounds
 -inf <= y <= 3
End
