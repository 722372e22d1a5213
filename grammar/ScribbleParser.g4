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

// Global and local protocols share their rules, and the reader refuses the forms of the one in the other.
protocolDeclaration
  : modifiers+=('aux' | 'explicit')* (level=('global' | 'local') 'protocol'? | 'protocol') title=name
    ('at' player=indexedName)? origins+=origin? ('<' generics+=generic (',' generics+=generic)* '>')?
    '(' parts+=('role' | 'self') roles+=aliasedRole (',' parts+=('role' | 'self') roles+=aliasedRole)* ')'
    origins+=origin? state=ANNOTATION? body=block
  ;

origin: 'projects' projected=qualifiedName;

// A local protocol with no header, as nuScr prints one.
bareBody: statements+=statement* EOF;

generic: kind=('sig' | 'type' | 'data') title=name;

// In a declaration, `Reader as R` gives a second name. In a call, `A as X` says which part A plays.
aliasedRole: title=indexedName ('as' alias=name)?;

block: '{' statements+=statement* '}';

statement
  : asChoice=choice
  | asRecursion=recursion
  | asContinue=continuation
  | asCall=call
  | asParallel=parallel
  | asRepetition=repetition
  | asParting=parting
  | asMessage=message
  | asUnseen=unseen
  | asEnding=ending
  | asDefinition=definition ';'
  | asClaim=claim ';'
  | 'property' asProperty=namedProperty ';'
  ;

choice: 'choice' 'at' chooser=indexedName branches+=block ('or' branches+=block)*;

parallel: 'par' arms+=block ('and' arms+=block)*;

repetition: kind=('par' | 'foreach') variable=name 'in' range=expression body=block;

parting: 'disconnect' roles+=indexedName ('and' roles+=indexedName)? ';';

unseen: silence variable=name '(' sort=binding ')' ';';

ending: END | '(' END ')';

recursion: 'rec' loop=name (groups+=parameters+ | state=ANNOTATION)? falling=measure? body=block;

continuation: 'continue' loop=name groups+=arguments* ';' state=ANNOTATION?;

call
  : 'do' (name ':')? callee=qualifiedName ('<' generics+=signature (',' generics+=signature)* '>')?
    '(' roles+=aliasedRole (',' roles+=aliasedRole)* ')' ';' state=ANNOTATION?
  ;

message
  : ( label=signature
      ( kind=('from' | 'connect') sender=indexedName ('to' receivers+=indexedName (',' receivers+=indexedName)*)?
      | kind=('to' | 'request') receivers+=indexedName (',' receivers+=indexedName)*
      | kind='accept' sender=indexedName
      )
    | kind='connect' sender=indexedName 'to' receivers+=indexedName (',' receivers+=indexedName)*
    )
    assertions+=ANNOTATION* ';' assertions+=ANNOTATION*
  ;

// @"B[n: int = 0] C[m: int = 1] n < m"
stateAnnotation: (groups+=locatedParameters ','?)* invariant=expression? falling=measure? EOF;

locatedParameters: location=name? group=parameters;

// @"B[n + 1] C[m]"
argumentAnnotation: (groups+=locatedArguments ','?)* EOF;

locatedArguments: location=name? group=arguments;
