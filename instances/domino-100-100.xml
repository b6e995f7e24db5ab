<instance>
<presentation name="domino-100-100" format="XCSP 2.1"/>
<domains nbDomains="1"><domain name="D" nbValues="100">0..99</domain></domains>
<variables nbVariables="100">
<variable name="x0" domain="D"/>
<variable name="x1" domain="D"/>
<variable name="x2" domain="D"/>
<variable name="x3" domain="D"/>
<variable name="x4" domain="D"/>
<variable name="x5" domain="D"/>
<variable name="x6" domain="D"/>
<variable name="x7" domain="D"/>
<variable name="x8" domain="D"/>
<variable name="x9" domain="D"/>
<variable name="x10" domain="D"/>
<variable name="x11" domain="D"/>
<variable name="x12" domain="D"/>
<variable name="x13" domain="D"/>
<variable name="x14" domain="D"/>
<variable name="x15" domain="D"/>
<variable name="x16" domain="D"/>
<variable name="x17" domain="D"/>
<variable name="x18" domain="D"/>
<variable name="x19" domain="D"/>
<variable name="x20" domain="D"/>
<variable name="x21" domain="D"/>
<variable name="x22" domain="D"/>
<variable name="x23" domain="D"/>
<variable name="x24" domain="D"/>
<variable name="x25" domain="D"/>
<variable name="x26" domain="D"/>
<variable name="x27" domain="D"/>
<variable name="x28" domain="D"/>
<variable name="x29" domain="D"/>
<variable name="x30" domain="D"/>
<variable name="x31" domain="D"/>
<variable name="x32" domain="D"/>
<variable name="x33" domain="D"/>
<variable name="x34" domain="D"/>
<variable name="x35" domain="D"/>
<variable name="x36" domain="D"/>
<variable name="x37" domain="D"/>
<variable name="x38" domain="D"/>
<variable name="x39" domain="D"/>
<variable name="x40" domain="D"/>
<variable name="x41" domain="D"/>
<variable name="x42" domain="D"/>
<variable name="x43" domain="D"/>
<variable name="x44" domain="D"/>
<variable name="x45" domain="D"/>
<variable name="x46" domain="D"/>
<variable name="x47" domain="D"/>
<variable name="x48" domain="D"/>
<variable name="x49" domain="D"/>
<variable name="x50" domain="D"/>
<variable name="x51" domain="D"/>
<variable name="x52" domain="D"/>
<variable name="x53" domain="D"/>
<variable name="x54" domain="D"/>
<variable name="x55" domain="D"/>
<variable name="x56" domain="D"/>
<variable name="x57" domain="D"/>
<variable name="x58" domain="D"/>
<variable name="x59" domain="D"/>
<variable name="x60" domain="D"/>
<variable name="x61" domain="D"/>
<variable name="x62" domain="D"/>
<variable name="x63" domain="D"/>
<variable name="x64" domain="D"/>
<variable name="x65" domain="D"/>
<variable name="x66" domain="D"/>
<variable name="x67" domain="D"/>
<variable name="x68" domain="D"/>
<variable name="x69" domain="D"/>
<variable name="x70" domain="D"/>
<variable name="x71" domain="D"/>
<variable name="x72" domain="D"/>
<variable name="x73" domain="D"/>
<variable name="x74" domain="D"/>
<variable name="x75" domain="D"/>
<variable name="x76" domain="D"/>
<variable name="x77" domain="D"/>
<variable name="x78" domain="D"/>
<variable name="x79" domain="D"/>
<variable name="x80" domain="D"/>
<variable name="x81" domain="D"/>
<variable name="x82" domain="D"/>
<variable name="x83" domain="D"/>
<variable name="x84" domain="D"/>
<variable name="x85" domain="D"/>
<variable name="x86" domain="D"/>
<variable name="x87" domain="D"/>
<variable name="x88" domain="D"/>
<variable name="x89" domain="D"/>
<variable name="x90" domain="D"/>
<variable name="x91" domain="D"/>
<variable name="x92" domain="D"/>
<variable name="x93" domain="D"/>
<variable name="x94" domain="D"/>
<variable name="x95" domain="D"/>
<variable name="x96" domain="D"/>
<variable name="x97" domain="D"/>
<variable name="x98" domain="D"/>
<variable name="x99" domain="D"/>
</variables>
<predicates nbPredicates="2">
<predicate name="equal"><parameters>int A int B</parameters><expression><functional>eq(A,B)</functional></expression></predicate>
<predicate name="trigger"><parameters>int A int B</parameters><expression><functional>or(eq(add(A,1),B),and(eq(A,99),eq(B,99)))</functional></expression></predicate>
</predicates>
<constraints nbConstraints="100">
<constraint name="C0" arity="2" scope="x0 x1" reference="equal"><parameters>x0 x1</parameters></constraint>
<constraint name="C1" arity="2" scope="x1 x2" reference="equal"><parameters>x1 x2</parameters></constraint>
<constraint name="C2" arity="2" scope="x2 x3" reference="equal"><parameters>x2 x3</parameters></constraint>
<constraint name="C3" arity="2" scope="x3 x4" reference="equal"><parameters>x3 x4</parameters></constraint>
<constraint name="C4" arity="2" scope="x4 x5" reference="equal"><parameters>x4 x5</parameters></constraint>
<constraint name="C5" arity="2" scope="x5 x6" reference="equal"><parameters>x5 x6</parameters></constraint>
<constraint name="C6" arity="2" scope="x6 x7" reference="equal"><parameters>x6 x7</parameters></constraint>
<constraint name="C7" arity="2" scope="x7 x8" reference="equal"><parameters>x7 x8</parameters></constraint>
<constraint name="C8" arity="2" scope="x8 x9" reference="equal"><parameters>x8 x9</parameters></constraint>
<constraint name="C9" arity="2" scope="x9 x10" reference="equal"><parameters>x9 x10</parameters></constraint>
<constraint name="C10" arity="2" scope="x10 x11" reference="equal"><parameters>x10 x11</parameters></constraint>
<constraint name="C11" arity="2" scope="x11 x12" reference="equal"><parameters>x11 x12</parameters></constraint>
<constraint name="C12" arity="2" scope="x12 x13" reference="equal"><parameters>x12 x13</parameters></constraint>
<constraint name="C13" arity="2" scope="x13 x14" reference="equal"><parameters>x13 x14</parameters></constraint>
<constraint name="C14" arity="2" scope="x14 x15" reference="equal"><parameters>x14 x15</parameters></constraint>
<constraint name="C15" arity="2" scope="x15 x16" reference="equal"><parameters>x15 x16</parameters></constraint>
<constraint name="C16" arity="2" scope="x16 x17" reference="equal"><parameters>x16 x17</parameters></constraint>
<constraint name="C17" arity="2" scope="x17 x18" reference="equal"><parameters>x17 x18</parameters></constraint>
<constraint name="C18" arity="2" scope="x18 x19" reference="equal"><parameters>x18 x19</parameters></constraint>
<constraint name="C19" arity="2" scope="x19 x20" reference="equal"><parameters>x19 x20</parameters></constraint>
<constraint name="C20" arity="2" scope="x20 x21" reference="equal"><parameters>x20 x21</parameters></constraint>
<constraint name="C21" arity="2" scope="x21 x22" reference="equal"><parameters>x21 x22</parameters></constraint>
<constraint name="C22" arity="2" scope="x22 x23" reference="equal"><parameters>x22 x23</parameters></constraint>
<constraint name="C23" arity="2" scope="x23 x24" reference="equal"><parameters>x23 x24</parameters></constraint>
<constraint name="C24" arity="2" scope="x24 x25" reference="equal"><parameters>x24 x25</parameters></constraint>
<constraint name="C25" arity="2" scope="x25 x26" reference="equal"><parameters>x25 x26</parameters></constraint>
<constraint name="C26" arity="2" scope="x26 x27" reference="equal"><parameters>x26 x27</parameters></constraint>
<constraint name="C27" arity="2" scope="x27 x28" reference="equal"><parameters>x27 x28</parameters></constraint>
<constraint name="C28" arity="2" scope="x28 x29" reference="equal"><parameters>x28 x29</parameters></constraint>
<constraint name="C29" arity="2" scope="x29 x30" reference="equal"><parameters>x29 x30</parameters></constraint>
<constraint name="C30" arity="2" scope="x30 x31" reference="equal"><parameters>x30 x31</parameters></constraint>
<constraint name="C31" arity="2" scope="x31 x32" reference="equal"><parameters>x31 x32</parameters></constraint>
<constraint name="C32" arity="2" scope="x32 x33" reference="equal"><parameters>x32 x33</parameters></constraint>
<constraint name="C33" arity="2" scope="x33 x34" reference="equal"><parameters>x33 x34</parameters></constraint>
<constraint name="C34" arity="2" scope="x34 x35" reference="equal"><parameters>x34 x35</parameters></constraint>
<constraint name="C35" arity="2" scope="x35 x36" reference="equal"><parameters>x35 x36</parameters></constraint>
<constraint name="C36" arity="2" scope="x36 x37" reference="equal"><parameters>x36 x37</parameters></constraint>
<constraint name="C37" arity="2" scope="x37 x38" reference="equal"><parameters>x37 x38</parameters></constraint>
<constraint name="C38" arity="2" scope="x38 x39" reference="equal"><parameters>x38 x39</parameters></constraint>
<constraint name="C39" arity="2" scope="x39 x40" reference="equal"><parameters>x39 x40</parameters></constraint>
<constraint name="C40" arity="2" scope="x40 x41" reference="equal"><parameters>x40 x41</parameters></constraint>
<constraint name="C41" arity="2" scope="x41 x42" reference="equal"><parameters>x41 x42</parameters></constraint>
<constraint name="C42" arity="2" scope="x42 x43" reference="equal"><parameters>x42 x43</parameters></constraint>
<constraint name="C43" arity="2" scope="x43 x44" reference="equal"><parameters>x43 x44</parameters></constraint>
<constraint name="C44" arity="2" scope="x44 x45" reference="equal"><parameters>x44 x45</parameters></constraint>
<constraint name="C45" arity="2" scope="x45 x46" reference="equal"><parameters>x45 x46</parameters></constraint>
<constraint name="C46" arity="2" scope="x46 x47" reference="equal"><parameters>x46 x47</parameters></constraint>
<constraint name="C47" arity="2" scope="x47 x48" reference="equal"><parameters>x47 x48</parameters></constraint>
<constraint name="C48" arity="2" scope="x48 x49" reference="equal"><parameters>x48 x49</parameters></constraint>
<constraint name="C49" arity="2" scope="x49 x50" reference="equal"><parameters>x49 x50</parameters></constraint>
<constraint name="C50" arity="2" scope="x50 x51" reference="equal"><parameters>x50 x51</parameters></constraint>
<constraint name="C51" arity="2" scope="x51 x52" reference="equal"><parameters>x51 x52</parameters></constraint>
<constraint name="C52" arity="2" scope="x52 x53" reference="equal"><parameters>x52 x53</parameters></constraint>
<constraint name="C53" arity="2" scope="x53 x54" reference="equal"><parameters>x53 x54</parameters></constraint>
<constraint name="C54" arity="2" scope="x54 x55" reference="equal"><parameters>x54 x55</parameters></constraint>
<constraint name="C55" arity="2" scope="x55 x56" reference="equal"><parameters>x55 x56</parameters></constraint>
<constraint name="C56" arity="2" scope="x56 x57" reference="equal"><parameters>x56 x57</parameters></constraint>
<constraint name="C57" arity="2" scope="x57 x58" reference="equal"><parameters>x57 x58</parameters></constraint>
<constraint name="C58" arity="2" scope="x58 x59" reference="equal"><parameters>x58 x59</parameters></constraint>
<constraint name="C59" arity="2" scope="x59 x60" reference="equal"><parameters>x59 x60</parameters></constraint>
<constraint name="C60" arity="2" scope="x60 x61" reference="equal"><parameters>x60 x61</parameters></constraint>
<constraint name="C61" arity="2" scope="x61 x62" reference="equal"><parameters>x61 x62</parameters></constraint>
<constraint name="C62" arity="2" scope="x62 x63" reference="equal"><parameters>x62 x63</parameters></constraint>
<constraint name="C63" arity="2" scope="x63 x64" reference="equal"><parameters>x63 x64</parameters></constraint>
<constraint name="C64" arity="2" scope="x64 x65" reference="equal"><parameters>x64 x65</parameters></constraint>
<constraint name="C65" arity="2" scope="x65 x66" reference="equal"><parameters>x65 x66</parameters></constraint>
<constraint name="C66" arity="2" scope="x66 x67" reference="equal"><parameters>x66 x67</parameters></constraint>
<constraint name="C67" arity="2" scope="x67 x68" reference="equal"><parameters>x67 x68</parameters></constraint>
<constraint name="C68" arity="2" scope="x68 x69" reference="equal"><parameters>x68 x69</parameters></constraint>
<constraint name="C69" arity="2" scope="x69 x70" reference="equal"><parameters>x69 x70</parameters></constraint>
<constraint name="C70" arity="2" scope="x70 x71" reference="equal"><parameters>x70 x71</parameters></constraint>
<constraint name="C71" arity="2" scope="x71 x72" reference="equal"><parameters>x71 x72</parameters></constraint>
<constraint name="C72" arity="2" scope="x72 x73" reference="equal"><parameters>x72 x73</parameters></constraint>
<constraint name="C73" arity="2" scope="x73 x74" reference="equal"><parameters>x73 x74</parameters></constraint>
<constraint name="C74" arity="2" scope="x74 x75" reference="equal"><parameters>x74 x75</parameters></constraint>
<constraint name="C75" arity="2" scope="x75 x76" reference="equal"><parameters>x75 x76</parameters></constraint>
<constraint name="C76" arity="2" scope="x76 x77" reference="equal"><parameters>x76 x77</parameters></constraint>
<constraint name="C77" arity="2" scope="x77 x78" reference="equal"><parameters>x77 x78</parameters></constraint>
<constraint name="C78" arity="2" scope="x78 x79" reference="equal"><parameters>x78 x79</parameters></constraint>
<constraint name="C79" arity="2" scope="x79 x80" reference="equal"><parameters>x79 x80</parameters></constraint>
<constraint name="C80" arity="2" scope="x80 x81" reference="equal"><parameters>x80 x81</parameters></constraint>
<constraint name="C81" arity="2" scope="x81 x82" reference="equal"><parameters>x81 x82</parameters></constraint>
<constraint name="C82" arity="2" scope="x82 x83" reference="equal"><parameters>x82 x83</parameters></constraint>
<constraint name="C83" arity="2" scope="x83 x84" reference="equal"><parameters>x83 x84</parameters></constraint>
<constraint name="C84" arity="2" scope="x84 x85" reference="equal"><parameters>x84 x85</parameters></constraint>
<constraint name="C85" arity="2" scope="x85 x86" reference="equal"><parameters>x85 x86</parameters></constraint>
<constraint name="C86" arity="2" scope="x86 x87" reference="equal"><parameters>x86 x87</parameters></constraint>
<constraint name="C87" arity="2" scope="x87 x88" reference="equal"><parameters>x87 x88</parameters></constraint>
<constraint name="C88" arity="2" scope="x88 x89" reference="equal"><parameters>x88 x89</parameters></constraint>
<constraint name="C89" arity="2" scope="x89 x90" reference="equal"><parameters>x89 x90</parameters></constraint>
<constraint name="C90" arity="2" scope="x90 x91" reference="equal"><parameters>x90 x91</parameters></constraint>
<constraint name="C91" arity="2" scope="x91 x92" reference="equal"><parameters>x91 x92</parameters></constraint>
<constraint name="C92" arity="2" scope="x92 x93" reference="equal"><parameters>x92 x93</parameters></constraint>
<constraint name="C93" arity="2" scope="x93 x94" reference="equal"><parameters>x93 x94</parameters></constraint>
<constraint name="C94" arity="2" scope="x94 x95" reference="equal"><parameters>x94 x95</parameters></constraint>
<constraint name="C95" arity="2" scope="x95 x96" reference="equal"><parameters>x95 x96</parameters></constraint>
<constraint name="C96" arity="2" scope="x96 x97" reference="equal"><parameters>x96 x97</parameters></constraint>
<constraint name="C97" arity="2" scope="x97 x98" reference="equal"><parameters>x97 x98</parameters></constraint>
<constraint name="C98" arity="2" scope="x98 x99" reference="equal"><parameters>x98 x99</parameters></constraint>
<constraint name="C99" arity="2" scope="x0 x99" reference="trigger"><parameters>x0 x99</parameters></constraint>
</constraints>
</instance>
