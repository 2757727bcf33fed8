"""Model files of our own, in each dialect, that all hold the kettle of test_bif.py."""

import tempfile
from pathlib import Path

from pgmpy_requisite.formats.loading import load

BOILS = "0.9 0.1 0.8 0.2 0.7 0.3 0 1 0 1 0 1"
XMLBIF = f"""<?xml version="1.0"?>
<BIF VERSION="0.3">
<NETWORK>
<VARIABLE TYPE="nature"><NAME>power</NAME><OUTCOME>on</OUTCOME><OUTCOME>off</OUTCOME></VARIABLE>
<VARIABLE><NAME> level </NAME><PROPERTY>how &lt;full&gt; it is, café</PROPERTY>
  <OUTCOME>low</OUTCOME><OUTCOME>half</OUTCOME><OUTCOME>full</OUTCOME></VARIABLE>
<VARIABLE><NAME>boils</NAME><OUTCOME>yes</OUTCOME><OUTCOME>no</OUTCOME></VARIABLE>
<DEFINITION><FOR>power</FOR><TABLE>0.9 0.1</TABLE></DEFINITION>
<DEFINITION><FOR>level</FOR><TABLE>0.2 0.3 0.5</TABLE></DEFINITION>
<DEFINITION><FOR>boils</FOR><GIVEN>power</GIVEN><GIVEN>level</GIVEN>
  <TABLE>{BOILS}</TABLE></DEFINITION>
</NETWORK>
</BIF>
"""
NET = """% a kettle
net { HR_Desc = "node x { 100% \\"sure\\"; }"; path = "C:\\nets\\";
}
node power { states = ("on" "off"); label = "potential (café)"; }
discrete node level { states = ("low" "half" "full"); position = (1 2); }
node boils { states = ("yes" "no"); }
potential (power) { data = (90 10); }
potential (level |) { data = (0.2 0.3 0.5); experience = (12); }
potential (boils | power level)
{
  data
   = (((0.9 0.1) % on, low; "or so
       (0.8 0.2) (0.7 0.3))
      ((0 1) (0 1) (0 1)));
}
"""
XDSL = f"""<?xml version="1.0" encoding="ISO-8859-1"?>
<smile version="1.0" id="kettle"><nodes>
<cpt id="power"><state id="on"/><state id="off"/><probabilities>0.9 0.1</probabilities></cpt>
<cpt id="level"><state id="low"/><state id="half"/><state id="full"/>
  <probabilities>0.2 0.3 0.5</probabilities></cpt>
<cpt id="boils"><state id="yes"/><state id="no"/><parents>power level</parents>
  <probabilities>{BOILS}</probabilities></cpt>
</nodes>
<extensions><genie app="GeNIe"><node id="power"><name>café</name></node></genie></extensions>
</smile>
"""
UAI = f"""BAYES
3
2 3 2
3
3 0 1 2
1 1
1 0

12
{BOILS}
3 0.2 0.3 0.5
2 0.9 0.1
"""
DNE = r"""// ~->[DNET-1]->~
bnet kettle {
comment = "node x { \"sure\"; } // café, \
    on two lines";
visual V1 { nodefont = font {shape= "Arial"; size= 9;}; };
define node switch { kind = NATURE; states = (on, off); };
node NOTE1 { kind = CONSTANT; discrete = FALSE; parents = (); title = "A kettle"; };
node power (switch) { parents = (); probs = (0.9, 0.1); evidence = off; belief = (0, 1); };
node level {
    discrete = FALSE;
    levels = (0, 5, 7.5, INFINITY);
    probs = (0.2, 0.3, 0.5);
    title = "How \u00e9 \
        full";
    };
node boils {
    states = (yes, no);
    parents = (power, level);
    probs =
        // yes  no       // power level
        (((0.9, 0.1),    // on    (low; "or so
          (0.8, 0.2), (0.7, 0.3)),
         ((0, 1), (0, 1), (0, 1))) ;
    };
};
"""
DSC = """belief network "kettle"
node power { type : discrete [ 2 ] = { "on", "off" }; name : "café"; }
node level { type : discrete [ 3 ] = { "low", "half", "full" }; }
node boils { type : discrete [ 2 ] = { "yes", "no" }; }
probability ( power ) { 0.9, 0.1; }
probability ( level ) { 0.2, 0.3, 0.5; }
probability ( boils | power, level ) {
  (0, 0) : 0.9, 0.1;
  (1, 0) : 0, 1;
  (0, 1) : 0.8, 0.2;
  (0, 2) : 0.7, 0.3;
  default : 0, 1;
}
"""
UMBRELLA_DNE = """bnet umbrella {
node rain { numstates = 2; statetitles = ("Dry day", "Wet day"); probs = (0.7); };
node sky { states = (blue, grey); parents = (rain); probs = (#0, 0.25, 0.75); };
node wet { discrete = TRUE; levels = (0, 1); parents = (rain); functable = (0, #1); };
node take { kind = DECISION; states = (no, yes); parents = (sky); functable = (yes, no); };
node joy { kind = UTILITY; discrete = FALSE; parents = (wet, take);
  functable = ((100, 20), (0, 70)); };
};
"""


def loaded(content, name="model.txt", normalize=False):
    """Return the model, free of pgmpy, in a file with this text or these bytes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(path, normalize)
