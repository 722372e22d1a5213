// What a module declares besides its protocols. A DOT file has these in an attribute.
parser grammar Declaration;

// type <java> "java.lang.Integer" from "rt.jar" as Count;
typeDeclaration
  : kind=('type' | 'data' | 'sig') ('<' name '>')? external=STRING ('from' STRING)? 'as' alias=tag ';'
  ;

typeDefinition: 'type' title=name '=' meaning=binding ';';

constantDeclaration: 'const' title=name (':' declared=binding)? '=' value=expression ';';

enumDeclaration: 'enum' title=name '{' members+=name (',' members+=name)* ','? '}' ';'?;

recordDeclaration: 'record' title=name '{' fields+=binding (',' fields+=binding)* ','? '}' ';'?;

functionDeclaration
  : injective='injective'? 'function' title=name '(' (inputs+=binding (',' inputs+=binding)*)? ')' ':' result=binding
    ('=' value=expression)? ';'
  ;
