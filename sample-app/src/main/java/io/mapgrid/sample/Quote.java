package io.mapgrid.sample;

import java.math.BigDecimal;
import java.time.Instant;

/** A price for some of a product. It says where and when it was worked out, so a cache hit can be seen. */
public record Quote(long productId, int quantity, BigDecimal total, long computedByProcess, Instant computedAt) {}
