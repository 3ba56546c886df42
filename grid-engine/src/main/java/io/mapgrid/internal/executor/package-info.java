/**
 * Runs tasks on members.
 *
 * <h2>Invariants</h2>
 *
 * <ol>
 *   <li>A task is sent to a member once, as a notice, which arrives at most once. Only the question for its outcome is
 *       repeated. So no retry, pause or split can run it twice.
 *   <li>A task goes to another member only after the first has answered that it did not start it and never will.
 *   <li>A member keeps an outcome until the caller has it, or for {@code grid.limits.call-timeout}.
 * </ol>
 *
 * <h2>Threads</h2>
 *
 * Tasks are decoded and run on the threads of {@code ExecutorPools}. Results are decoded, and futures completed, on workers.
 */
@NullMarked
package io.mapgrid.internal.executor;

import org.jspecify.annotations.NullMarked;
