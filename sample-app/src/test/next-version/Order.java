package io.mapgrid.sample;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.UUID;

/** Has a note, which the first version lacks. */
public record Order(UUID id, long productId, String note, int quantity, BigDecimal total, Instant placedAt) {}
