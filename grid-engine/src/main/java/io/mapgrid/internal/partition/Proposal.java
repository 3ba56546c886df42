package io.mapgrid.internal.partition;

import io.mapgrid.Member;
import io.mapgrid.internal.codec.Bytes;
import org.jspecify.annotations.Nullable;

/**
 * What one member brings to a new term, for the layer above to agree on.
 *
 * @param side how many of the members come from the same term as this one; 0 for a newcomer
 * @param diskRank higher the later the member knows where durable maps are; 0 if it knows of none
 * @param content what its {@link Host#proposal()} gave; null from a member of release 0.1
 */
public record Proposal(
        Member member,
        boolean leaving,
        int side,
        long diskRank,
        @Nullable Bytes content) {}
