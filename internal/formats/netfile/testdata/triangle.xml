<?xml version="1.0" encoding="ISO-8859-1"?>
<network version="1.0">
 <networkStructure>
  <nodes><node id="1"/><node id="2"/><node id="3"/></nodes>
  <links>
   <link id="a"><source>1</source><target>2</target><routingCost>1</routingCost>
    <preInstalledModule><capacity>5</capacity><cost>0</cost></preInstalledModule></link>
   <link id="b"><source>2</source><target>3</target><routingCost>2</routingCost>
    <additionalModules><addModule><capacity>6</capacity><cost>100</cost></addModule></additionalModules></link>
   <link id="c"><source>1</source><target>3</target><routingCost>4.5</routingCost>
    <preInstalledModule><capacity>7</capacity><cost>0</cost></preInstalledModule></link>
  </links>
 </networkStructure>
 <demands><demand id="d"><source>1</source><target>3</target><demandValue> 4.0 </demandValue></demand></demands>
</network>
