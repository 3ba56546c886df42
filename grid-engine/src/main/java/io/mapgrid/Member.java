package io.mapgrid;

import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * One member of a cluster.
 *
 * @param id unique to one run of the member: a restart gives a new one
 * @param address where the member listens, for people to read
 * @param zone the failure zone that it was given, if any
 * @param holdsData whether it owns and backs up partitions, or only calls the members that do
 */
public record Member(UUID id, String address, @Nullable String zone, boolean holdsData) {}
