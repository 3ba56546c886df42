package io.mapgrid.internal.partition;

import io.mapgrid.Member;
import io.mapgrid.internal.codec.Bytes;
import org.jspecify.annotations.Nullable;

/**
 * What one member brings to a new term, for the layer above to agree on.
 *
 * @param side how many of the members come from the same term as this one; 0 for a newcomer
 * @param content what its {@link Host#proposal()} gave; null from a member of release 0.1
 */
public record Proposal(
        Member member, boolean leaving, int side, @Nullable Bytes content) {}
