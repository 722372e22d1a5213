// Assertions, and the sorts and payloads that carry them. Scribble, its annotations and DOT labels share these rules.
parser grammar Expression;

// Flat, so that a long formula needs neither lookahead nor stack. Precedence is given by the table in
// src/syntax/reader/precedence.cpp.
expression
  : operands+=operand
    ( operators+=('=>' | '||' | '&&' | '=' | '==' | '<>' | '!=' | '<' | '<=' | '>' | '>=' | '+' | '-' | '*' | '/' | '%')
      operands+=operand
    )*
  ;

operand
  : prefixes+=prefix*
    ( literal=(INTEGER | DECIMAL | STRING | 'true' | 'false')
    | word=name ('(' inner=expression ')')?
    | '(' inner=expression? ')'
    )
  ;

prefix
  : '-'
  | '!'
  | 'not'
  | ('exists' | 'forall') variable=name ':' (sortParts+=name '.')+
  ;

expressions: items+=expression (',' items+=expression)*;

arguments: '[' values=expressions? ']';

// m, 2a(int), (x: int{x > 0})
signature
  : parts+=tag ('.' parts+=tag)* values=payload?
  | values=payload
  ;

payload: '(' (items+=binding (',' items+=binding)*)? ')';

// int, x: int{x > 0}, x: (v: int{v > 0})
binding
  : (names+=name ':')* (sort=qualifiedName ('{' refinement=expression '}')? | '(' inner=binding ')')
  ;

// [n<A, B>: int{n >= 0} = 0]
parameters: '[' (items+=parameter (',' items+=parameter)*)? ']';

parameter
  : variable=name ('<' trackers+=name (',' trackers+=name)* '>' | '<' '>' | '<>')? ':' sort=binding
    ('=' initial=expression)?
  ;

qualifiedName: parts+=name ('.' parts+=name)*;

tag: name | INTEGER | NUMBERED_NAME | 'not' | 'true' | 'false';

// A keyword is one only where a name could not stand.
name
  : NAME | 'as' | 'at' | 'aux' | 'choice' | 'continue' | 'data' | 'do' | 'exists' | 'explicit' | 'forall' | 'from'
  | 'global' | 'import' | 'module' | 'or' | 'protocol' | 'rec' | 'role' | 'sig' | 'to' | 'type'
  ;

wholeExpression: value=expression EOF;

wholeBindings: items+=binding (',' items+=binding)* EOF;

wholeExpressions: values=expressions? EOF;
