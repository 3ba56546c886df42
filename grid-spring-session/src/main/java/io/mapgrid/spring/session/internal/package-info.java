/**
 * Spring Session's repositories over one map. Not part of the public API.
 *
 * <p>A session is one entry, keyed by its id, whose time to live is what is left of its timeout. Each attribute is encoded
 * on its own, and only the member that serves a request decodes any.
 *
 * <p>Invariants: a save sends a {@link io.mapgrid.spring.session.internal.SessionDelta}, which the key's owner applies
 * atomically and only to a live session. Only the request that made an id creates its entry. An id that was invalidated or
 * changed keeps a tombstone for the session's timeout, which wins when the sides of a split merge.
 *
 * <p>The entries and the processors cross the network between releases: keep the names of their classes and fields.
 *
 * <p>Threads: the servlet repository works on the caller's thread. The reactive one never blocks its subscriber. Events are
 * published on the map's listener threads.
 */
@NullMarked
package io.mapgrid.spring.session.internal;

import org.jspecify.annotations.NullMarked;
