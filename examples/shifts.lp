\ The fewest people who cover a week, if each works five days in a row.
Minimize
 people: mon + tue + wed + thu + fri + sat + sun
Subject To
 monday:    mon + thu + fri + sat + sun >= 9
 tuesday:   mon + tue + fri + sat + sun >= 11
 wednesday: mon + tue + wed + sat + sun >= 8
 thursday:  mon + tue + wed + thu + sun >= 12
 friday:    mon + tue + wed + thu + fri >= 13
 saturday:  tue + wed + thu + fri + sat >= 14
 sunday:    wed + thu + fri + sat + sun >= 7
General
 mon tue wed thu fri sat sun
End
