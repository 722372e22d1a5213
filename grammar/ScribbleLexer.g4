// The words of Scribble, of assertions and of DOT labels. The lexer sees only ASCII: see src/syntax/reader/shadow.hpp.
lexer grammar ScribbleLexer;

AS: 'as';
AT: 'at';
AUX: 'aux';
CHOICE: 'choice';
CONTINUE: 'continue';
DATA: 'data';
DO: 'do';
EXISTS: 'exists';
EXPLICIT: 'explicit';
FORALL: 'forall';
FROM: 'from';
GLOBAL: 'global';
IMPORT: 'import';
MODULE: 'module';
OR: 'or';
PROTOCOL: 'protocol';
REC: 'rec';
ROLE: 'role';
SIG: 'sig';
TO: 'to';
TYPE: 'type';

NOT: 'not';
YES: 'true';
NO: 'false';

NAME: [a-zA-Z_] [a-zA-Z_0-9]*;
INTEGER: [0-9]+;
DECIMAL: [0-9]+ '.' [0-9]+;
NUMBERED_NAME: [0-9] [a-zA-Z_0-9]*;
STRING: '"' (~["\\\n] | '\\' ~'\n')* '"' | '\'' (~['\\\n] | '\\' ~'\n')* '\'';
// Its text is parsed on its own, by the rules named …Annotation.
ANNOTATION: '@' [ \t]* ('"' (~["\\] | '\\' .)* '"' | '\'' (~['\\] | '\\' .)* '\'');

OPEN_PARENTHESIS: '(';
CLOSE_PARENTHESIS: ')';
OPEN_BRACKET: '[';
CLOSE_BRACKET: ']';
OPEN_BRACE: '{';
CLOSE_BRACE: '}';
SEMICOLON: ';';
COLON: ':';
COMMA: ',';
DOT: '.';
ARROW: '->';
AT_SIGN: '@';

IMPLIES: '=>';
EITHER: '||';
BOTH: '&&';
BANG: '!';
EQUAL: '=';
DOUBLE_EQUAL: '==';
DIAMOND: '<>';
BANG_EQUAL: '!=';
LESS: '<';
LESS_EQUAL: '<=';
GREATER: '>';
GREATER_EQUAL: '>=';
PLUS: '+';
MINUS: '-';
TIMES: '*';
SLASH: '/';
PERCENT: '%';

SPACE: [ \t\n\r\f]+ -> skip;
PRAGMAS: '(*#' ~[*#]* '#*)' -> channel(HIDDEN);
DIRECTIVE: '//' [ \t]* 'pavane:' ~'\n'* -> channel(HIDDEN);
LINE_COMMENT: ('//' | '(*)') ~'\n'* -> skip;
BLOCK_COMMENT: '/*' .*? '*/' -> skip;
ML_COMMENT: '(*' -> channel(HIDDEN), pushMode(InComment);
// The start of a comment that never ends, or a character that belongs nowhere.
STRAY: '/*' | .;

mode InComment;
INNER_COMMENT: '(*' -> skip, pushMode(InComment);
COMMENT_END: '*)' -> skip, popMode;
COMMENT_TEXT: (~[(*]+ | '(*)' | .) -> skip;
