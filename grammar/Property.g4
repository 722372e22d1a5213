// What a protocol says of its runs.
parser grammar Property;

namedProperty: title=name ':' said=pattern;

pattern
  : quantifiers+=quantifier*
    ( kind='never' first=events ('after' second=events)?
    | kind='possible' first=events
    | kind='ends'
    | first=events (kind='needs' second=events | kind='leads' 'to' second=events (finite='if' 'it' 'ends')?)
    )
  ;

events: items+=event ('or' items+=event)*;

event
  : parts+=tag (('.' | MEMBER) parts+=tag)* ('from' sender=indexedTag)? ('to' receiver=indexedTag)?
    ('where' condition=expression)?
  ;

wholePattern: said=pattern ';'? EOF;

// properties="once: never a after a; finishes: ends"
propertyList: 'property'? items+=namedProperty (';' 'property'? items+=namedProperty)* ';'? EOF;
