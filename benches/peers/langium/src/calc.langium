// The syntax of fixtures/calc/calc.ag.
grammar Calc

entry Program: defs+=Def*;

Def: 'def' name=NAME '(' (params+=Param (',' params+=Param)*)? ')' '=' body=Expr ';';
Param: name=NAME;
type Binding = Def | Param;

Expr: Binary;
infix Binary on Operand: '*' | '/' > '+' | '-';
Operand infers Expr:
    '(' Expr ')'
    | {infer Literal} digits=NUMBER
    | {infer Use} target=[Binding:NAME] ('(' (args+=Expr (',' args+=Expr)*)? ')')?;

terminal NAME: /[A-Za-z_][A-Za-z0-9_]*/;
terminal NUMBER: /[0-9]+/;
hidden terminal SPACE: /\s+/;
hidden terminal COMMENT: /#[^\n]*/;
