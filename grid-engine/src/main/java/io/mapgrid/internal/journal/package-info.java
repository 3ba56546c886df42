/**
 * The event journal: each shard keeps a log of its latest changes, and readers fetch from the owners.
 *
 * <ul>
 *   <li>An event travels as a {@code Mark} on the change that it describes, so no copy has one without the other. A
 *       change to the entries that has no mark ends the shard's log. Hence a log never has a hole.
 *   <li>Each owner writes under a random <em>run</em> number of its own. A run has one writer, so a reader's {@code
 *       Cursor} of run and offset names the same events in every log that contains it. In any other log it is refused.
 *   <li>A reader is answered only once the synchronous backups have what it is told.
 * </ul>
 *
 * <h2>Threads</h2>
 *
 * Logs are guarded by their partition's monitor. {@code JournalReader} waits without a thread and goes on on workers.
 */
@NullMarked
package io.mapgrid.internal.journal;

import org.jspecify.annotations.NullMarked;
