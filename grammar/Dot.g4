// The DOT language of Graphviz. Label.g4 reads the attributes that make a graph an automaton.
grammar Dot;

dotFile: STRICT? kind=(DIGRAPH | GRAPH) title=identifier? contents=body EOF;

body: '{' (statements+=statement ';'?)* '}';

statement
  : defaults=(GRAPH | NODE | EDGE) lists+=attributes+
  | setting=attribute
  | ends+=endpoint (arrows+=('->' | '--') ends+=endpoint)* lists+=attributes*
  ;

endpoint
  : nodes+=nodeName (',' nodes+=nodeName)*
  | (SUBGRAPH title=identifier?)? contents=body
  ;

// What follows a colon is a port, which only matters to a drawing.
nodeName: title=identifier (':' identifier)*;

attributes: '[' (items+=attribute (',' | ';')?)* ']';

attribute: key=identifier '=' value=identifier;

identifier: NAME | NUMBER | HTML | pieces+=STRING ('+' pieces+=STRING)*;

STRICT: [sS] [tT] [rR] [iI] [cC] [tT];
DIGRAPH: [dD] [iI] GRAPH;
SUBGRAPH: [sS] [uU] [bB] GRAPH;
GRAPH: [gG] [rR] [aA] [pP] [hH];
NODE: [nN] [oO] [dD] [eE];
EDGE: [eE] [dD] [gG] [eE];
ARROW: '->';

NAME: [a-zA-Z_] [a-zA-Z_0-9]*;
NUMBER: '-'? ('.' [0-9]+ | [0-9]+ ('.' [0-9]*)?);
STRING: '"' (~["\\] | '\\' .)* '"';
HTML: '<' (~[<>] | '<' ~[<>]* '>')* '>';

SPACE: [ \t\n\r\f]+ -> skip;
DIRECTIVE: '//' [ \t]* 'pavane:' ~'\n'* -> channel(HIDDEN);
LINE_COMMENT: ('//' | '#') ~'\n'* -> skip;
BLOCK_COMMENT: '/*' .*? '*/' -> skip;
// The start of a comment that never ends, or a character that belongs nowhere.
STRAY: '/*' | .;
