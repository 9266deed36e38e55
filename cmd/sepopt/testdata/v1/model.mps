NAME          model
OBJSENSE
    MAX
ROWS
 N obj
 L w1
 L w2
 L w3
COLUMNS
  x1 obj 0.75
  x1 w1 0.25
  x1 w2 0.5
  x2 obj -150
  x2 w1 -60
  x2 w2 -90
  x3 obj 0.02
  x3 w1 -0.04
  x3 w2 -0.02
  x3 w3 1
  x4 obj -6
  x4 w1 9
  x4 w2 3
RHS
  RHS w3 1
RANGES
BOUNDS
ENDATA
