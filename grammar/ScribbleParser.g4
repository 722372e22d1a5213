// Refined Scribble, as nuScr, Session* and scribble-java write it.
//
// No parse tree is built: whatever a reader needs has a label. No decision depends on the rule's caller, so SLL
// prediction is exact.
parser grammar ScribbleParser;

options { tokenVocab = ScribbleLexer; }

import Expression, Declaration, Property, Label;

scribbleFile: items+=declaration* EOF;

declaration
  : 'module' moduleName=qualifiedName ';'
  | 'import' imported=qualifiedName ('as' alias=name)? ';'
  | 'network' networkName=name ';'
  | asExternalType=typeDeclaration
  | asType=typeDefinition
  | asConstant=constantDeclaration
  | asEnum=enumDeclaration
  | asRecord=recordDeclaration
  | asFunction=functionDeclaration
  | asProtocol=protocolDeclaration
  ;

protocolDeclaration
  : modifiers+=('aux' | 'explicit')* ('global' 'protocol'? | 'protocol') title=name
    ('<' generics+=generic (',' generics+=generic)* '>')?
    '(' 'role' roles+=name (',' 'role' roles+=name)* ')' state=ANNOTATION? body=block
  ;

generic: kind=('sig' | 'type' | 'data') title=name;

block: '{' statements+=statement* '}';

statement
  : asChoice=choice
  | asRecursion=recursion
  | asContinue=continuation
  | asCall=call
  | asMessage=message
  | asDefinition=definition ';'
  | asClaim=claim ';'
  | 'property' asProperty=namedProperty ';'
  ;

choice: 'choice' 'at' chooser=name branches+=block ('or' branches+=block)*;

recursion: 'rec' loop=name (groups+=parameters+ | state=ANNOTATION)? falling=measure? body=block;

continuation: 'continue' loop=name groups+=arguments* ';' state=ANNOTATION?;

call
  : 'do' callee=qualifiedName ('<' generics+=signature (',' generics+=signature)* '>')?
    '(' roles+=name (',' roles+=name)* ')' ';' state=ANNOTATION?
  ;

message
  : label=signature 'from' sender=name 'to' receivers+=name (',' receivers+=name)*
    assertions+=ANNOTATION* ';' assertions+=ANNOTATION*
  ;

// @"B[n: int = 0] C[m: int = 1] n < m"
stateAnnotation: (groups+=locatedParameters ','?)* invariant=expression? falling=measure? EOF;

locatedParameters: location=name? group=parameters;

// @"B[n + 1] C[m]"
argumentAnnotation: (groups+=locatedArguments ','?)* EOF;

locatedArguments: location=name? group=arguments;
