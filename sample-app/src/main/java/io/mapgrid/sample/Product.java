package io.mapgrid.sample;

import java.math.BigDecimal;

/** A row of the table {@code products}. */
public record Product(long id, String name, String category, BigDecimal price) {}
