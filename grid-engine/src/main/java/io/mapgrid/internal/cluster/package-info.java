/**
 * Tells a member who the others are and carries its bytes to them. No other package imports JGroups.
 *
 * <p>JGroups decides the views, detects silence, merges splits, and orders and repeats messages. {@code BuiltInStack} lists
 * its protocols. The bottom one, {@code TcpLinks}, is ours, because JGroups' own TCP lets a silent peer stop a sender,
 * the acceptor or a view change. So is {@code Reachability}, because JGroups overlooks a broken link between two
 * members unless one of them coordinates.
 *
 * <p>Invariants:
 *
 * <ul>
 *   <li>No thread but a connection's own waits for that connection's peer.
 *   <li>Nothing from the network is decoded as a message before the {@code Handshake} has admitted its sender.
 *   <li>Discovery only suggests addresses. Whoever controls it cannot change a view.
 * </ul>
 *
 * <p>Threads, all daemons and all ended by {@code close}: each connection has a reader, which also runs the engine's
 * receiver, and a writer for what a caller could not write at once; each member has an acceptor, a timer, and a pool
 * for the steps of the membership protocol that wait.
 */
@NullMarked
package io.mapgrid.internal.cluster;

import org.jspecify.annotations.NullMarked;
