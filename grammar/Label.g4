// What the attributes of a DOT automaton say.
parser grammar Label;

// label="continue r [0]; A -> B: m(x: int) { x > 0 }"
edgeLabel: steps+=step (';' steps+=step)* ';'? EOF;

step: asIteration=iteration | asDefinition=definition | asClaim=claim | asInteraction=interaction;

iteration: 'continue' loop=name groups+=arguments*;

interaction: sender=indexedTag '->' receiver=indexedTag ':' label=signature ('{' assertion=expression '}')?;

// rec="r [n<A>: int{n >= 0}]"
loopLabel: loop=name groups+=parameters* ('{' invariant=expression '}')? falling=measure? EOF;

// roles="A, B"
nameList: (names+=indexedTag (','? names+=indexedTag)*)? EOF;
