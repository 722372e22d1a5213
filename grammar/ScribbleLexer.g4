// The words of Scribble, of assertions and of DOT labels. The lexer sees only ASCII: see src/syntax/reader/shadow.hpp.
lexer grammar ScribbleLexer;

// No text gives these. MEMBER is a dot with no space round it, before a name. A HOLE stands for what is missing or
// foreign in a faulty file, so that the rest of it can be checked: see src/syntax/reader/repairs.cpp. END is the
// word `end` or that of `(end)`, just before a '}' or the end of the text.
tokens { MEMBER, HOLE, END }

ACCEPT: 'accept';
AFTER: 'after';
AND: 'and';
AS: 'as';
ASSERT: 'assert';
AT: 'at';
AUX: 'aux';
CHOICE: 'choice';
CONNECT: 'connect';
CONST: 'const';
CONTINUE: 'continue';
DATA: 'data';
DECREASES: 'decreases';
DISCONNECT: 'disconnect';
DO: 'do';
ENDS: 'ends';
ENUM: 'enum';
EXISTS: 'exists';
EXPLICIT: 'explicit';
FORALL: 'forall';
FOREACH: 'foreach';
FROM: 'from';
FUNCTION: 'function';
GLOBAL: 'global';
IF: 'if';
IMPORT: 'import';
IN: 'in';
INJECTIVE: 'injective';
IT: 'it';
LEADS: 'leads';
LET: 'let';
LOCAL: 'local';
MODULE: 'module';
NEEDS: 'needs';
NETWORK: 'network';
NEVER: 'never';
OR: 'or';
PAR: 'par';
POSSIBLE: 'possible';
PROJECTS: 'projects';
PROPERTY: 'property';
PROTOCOL: 'protocol';
REC: 'rec';
RECORD: 'record';
REQUEST: 'request';
ROLE: 'role';
SELF: 'self';
SIG: 'sig';
SILENT: 'silent';
TO: 'to';
TYPE: 'type';
WHERE: 'where';

NOT: 'not';
YES: 'true';
NO: 'false';

// An index can be inside a name, since the copy of `v[1]` for a second receiver B is called `v[1]_B`.
NAME: [a-zA-Z_] ([a-zA-Z_0-9] | '[' '-'? [0-9]+ ']_')*;
INTEGER: [0-9]+;
DECIMAL: DIGITS ('.' DIGITS ([eE] [+-]? DIGITS)? | [eE] [+-] DIGITS);
fragment DIGITS: [0-9] [0-9_]*;
// A label, or a number such as 0xFF, 65_535 or 1e6.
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
DOTS: '..';
ASSIGN: ':=';
QUESTION: '?';
ARROW: '->';
AT_SIGN: '@';

IFF: '<=>';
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
POWER: '**';
MASK: '&';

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
