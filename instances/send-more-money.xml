<instance format="XCSP3" type="CSP">
  <variables>
    <var id="s"> 1..9 </var>
    <var id="e"> 0..9 </var>
    <var id="n" as="e"/>
    <var id="d" as="e"/>
    <var id="m" as="s"/>
    <var id="o" as="e"/>
    <var id="r" as="e"/>
    <var id="y" as="e"/>
  </variables>
  <constraints>
    <allDifferent id="letters"> s e n d m o r y </allDifferent>
    <sum id="addition">
      <list> s e n d m o r e m o n e y </list>
      <coeffs> 1000 100 10 1 1000 100 10 1 -10000 -1000 -100 -10 -1 </coeffs>
      <condition> (eq,0) </condition>
    </sum>
  </constraints>
</instance>
