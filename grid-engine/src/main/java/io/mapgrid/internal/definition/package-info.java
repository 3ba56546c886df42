/**
 * The settings that are in force for each map, which belong to the cluster and not to a member.
 *
 * <p>Each member proposes its {@code Declaration} whenever a term starts. The coordinator drafts an {@code Agreement}
 * from the proposals, and every member derives a map's {@code DefinitionInForce} from that agreement alone.
 *
 * <h2>Invariants</h2>
 *
 * <ol>
 *   <li>Definitions change only between terms, while every partition is frozen. So each change in a partition's
 *       sequence falls under one definition, which its owner knew before it took the call.
 *   <li>The youngest member that names a map decides its settings. But every store that a member declares for the map is
 *       in force, whoever decides.
 *   <li>A member that stops gives up its vote. One that vanishes keeps it until a new member joins, since it may be alive
 *       on the other side of a split.
 *   <li>A map's lane changes only by a move, which starts in a term with a quorum and is always finished before the next.
 * </ol>
 *
 * <p>{@code MapDefinitions} is changed by the control thread. All else here is immutable.
 */
@NullMarked
package io.mapgrid.internal.definition;

import org.jspecify.annotations.NullMarked;
