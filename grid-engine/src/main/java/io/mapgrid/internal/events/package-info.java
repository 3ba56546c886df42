/**
 * Takes a map's changes from their owners to whoever listens.
 *
 * <p>Each member sums up its listeners as {@code Interest}s and puts those in the registry. An owner's {@code EventSender}
 * sends one {@code ChangeNotice} to each member that wants the change, with only the values it wants. There, {@code
 * EventReceiver} looks for gaps, and {@code Subscriptions} puts the notice into the {@code Mailbox} of each listener.
 *
 * <h2>Invariants</h2>
 *
 * <ol>
 *   <li>A partition's changes reach a mailbox in order, and at most once.
 *   <li>Nothing waits for a listener. Where a bound is reached a notice is dropped, and the listening member counts it.
 *   <li>A follower that may have missed a change is told so afterwards, even if no other change comes.
 * </ol>
 *
 * <h2>Threads</h2>
 *
 * Up to the mailbox, notices are bytes, and travel on whichever thread made or brought them, perhaps under a partition's
 * monitor. Decoding, predicates and listeners run on listener threads, which nothing else uses.
 */
@NullMarked
package io.mapgrid.internal.events;

import org.jspecify.annotations.NullMarked;
