package io.mapgrid.sample;

import java.math.BigDecimal;
import java.time.Instant;
import java.util.UUID;

/** A row of the table {@code orders}. */
public record Order(UUID id, long productId, int quantity, BigDecimal total, Instant placedAt) {}
