% A search with a rewritten query as its constraint: drop as few imports as possible,
% so that no service is exposed.
% Run: clingo main.lp

#include "supply.lp".

imports(shop, (http; templates)). imports(edge, proxy). imports(wiki, templates).
imports(proxy, http). imports(http, tls). imports(templates, padding). imports(mail, mime).

supply_deployedOn((shop; wiki), eu1). supply_deployedOn(mail, us1). supply_gateway(edge).
supply_hasCve(tls, example1). supply_yanked(padding).

{ drop(X, Y) } :- imports(X, Y).
supply_uses(X, Y) :- imports(X, Y), not drop(X, Y).
supply_uses(X, Z) :- supply_uses(X, Y), supply_uses(Y, Z).

:- supply_exposed(_).
#minimize { 1, X, Y : drop(X, Y) }.
#show drop/2.
