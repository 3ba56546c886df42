/**
 * Asking a map for entries by their content: predicates, indexes, aggregators, projections and query caches.
 *
 * <p>Predicates, aggregators, projections and comparators are serialized and run on the members that own the entries,
 * on query threads and outside any lock. They must not change the entries they see. An index changes how fast a query
 * is answered, never its answer.
 *
 * <p>Only the grid implements {@code PagingPredicate}, {@code PredicateBuilder} and {@code QueryCache}, and a later
 * release may add methods to them.
 */
@NullMarked
package io.mapgrid.query;

import org.jspecify.annotations.NullMarked;
