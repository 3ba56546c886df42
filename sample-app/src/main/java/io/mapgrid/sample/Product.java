package io.mapgrid.sample;

import io.mapgrid.spring.data.GridEntity;
import java.math.BigDecimal;

/** A row of the table {@code products}. */
@GridEntity("products")
public record Product(long id, String name, String category, BigDecimal price) {}
