/**
 * Finds entries by their content: the tree of conditions, its evaluation, indexes, columns and the planner.
 *
 * <h2>What a condition means</h2>
 *
 * A scan, an index and a {@link io.mapgrid.spi.QueryableStore} must all give these answers. The Javadoc of
 * {@link io.mapgrid.spi.Literal} and {@link io.mapgrid.spi.AttributeTranslator} promises them to the authors of stores.
 *
 * <ul>
 *   <li><b>Logic has two values.</b> {@code Not} is the exact complement, so it matches where the attribute is null.
 *   <li><b>Null</b> matches {@code IsNull} and {@code NOT_EQUAL}, and nothing else. No operand is null. A path through
 *       a null, an empty {@code Optional}, a missing member of a map or of JSON, or a position past the end is null.
 *   <li><b>{@code [any]}</b> matches if one element does, also for {@code NOT_EQUAL}. Each collection with no elements
 *       counts as one null.
 *   <li><b>Values have a {@link io.mapgrid.internal.query.Kind}</b> and compare only within it. An operand is converted
 *       to the value's class, which is how SQL literals, all of them text, get their type. One that cannot be is an
 *       error. But text, numbers, booleans and containers in JSON or in a map may differ in kind from entry to entry: an
 *       operand that does not fit one of those is unequal and neither less nor greater.
 *   <li><b>Numbers</b> compare by value across types. A float or double with a fraction stands for the decimal that it
 *       prints as, so {@code 0.1f}, {@code 0.1} and {@code new BigDecimal("0.10")} are equal. NaN equals itself and is
 *       greater than every other number.
 *   <li><b>Text</b> is case-sensitive and ordered by code point. Characters are text, and an <b>enum</b> is the text of
 *       its name, in order too. Ignoring case means lower-casing each code point, in no locale.
 *   <li><b>{@code Like} and {@code Regex}</b> match the whole of a text. They do not fit any other kind.
 *   <li>False is less than true. UUIDs are ordered as their text. {@code Date}, {@code OffsetDateTime} and
 *       {@code ZonedDateTime} are their instant. Any other type uses its own {@code equals} and {@code compareTo}.
 *   <li><b>Sorting</b> uses the same order, with null least unless told otherwise. Ties keep a fixed order by key.
 *   <li><b>An attribute that a value's class lacks is an error</b>, even where the rest of the condition would decide.
 *       Only a condition with {@code InstanceOf} or {@code Custom} in it is tested lazily, from left to right.
 * </ul>
 *
 * <h2>One query</h2>
 *
 * {@code Conditions}, {@code SqlParser} or {@code FluentPredicate} makes a {@code Condition}, and the caller sends it in
 * an {@code QueryRequest}. Each owner compiles it into a {@code Search}, lets an {@code IndexSet} or {@code Columns} propose
 * entries, and gathers the matches in a {@code MatchCollector}. The caller merges the owners' {@code QueryResponse}.
 *
 * <p>Where a store answers instead, {@code ConditionTranslator} turns the condition into the store's filters, and {@code
 * StoreQueries} tests and sorts what those leave open.
 *
 * <h2>Invariants and threads</h2>
 *
 * An index only proposes candidates, and each is tested against the whole condition, by its value or by the attributes
 * that the indexes hold of it. So an index cannot add an entry to an answer. It proposes every entry that it could not read or has not caught up with, so it cannot lose one. The
 * same holds for the {@link io.mapgrid.internal.query.Columns} that scans keep. No built-in aggregator or ranking
 * depends on the order in which entries come.
 *
 * <p>Values are decoded and users' code is run on callers', workers' and listeners' threads, never under a partition's
 * monitor.
 */
@NullMarked
package io.mapgrid.internal.query;

import org.jspecify.annotations.NullMarked;
