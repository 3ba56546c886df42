/**
 * A log of opaque records in one directory, and a manifest that says which files make it up. Knows nothing of partitions.
 *
 * <h2>Invariants</h2>
 *
 * <ol>
 *   <li>A directory that has a manifest does not change until {@code LogFiles.beginWriting}, so a member that is refused leaves it as it was.
 *   <li>The manifest is replaced whole, by a rename. It names a segment before that gets a record, and a segment is deleted
 *       only once the manifest no longer names it.
 *   <li>What is read back is a prefix of what was appended, in whole frames, and has all that was synced. If that cannot be
 *       shown, reading fails and names the file and the offset.
 * </ol>
 *
 * <h2>Threads</h2>
 *
 * Appending copies into a buffer, and may be done under a partition's monitor. {@code mapgrid-disk} writes the buffers and
 * then runs what waited for them. {@code mapgrid-sync} forces the file on the interval. No other thread touches a file
 * once the member has joined.
 */
@NullMarked
package io.mapgrid.internal.disk;

import org.jspecify.annotations.NullMarked;
