package io.mapgrid.spring.data.shop;

import io.mapgrid.spring.data.GridEntity;
import java.math.BigDecimal;
import java.util.List;
import org.springframework.data.annotation.Id;

@GridEntity("books")
public record Book(
        @Id Long id, String title, int pages, BigDecimal price, boolean lent, List<String> tags, Author author) {

    public record Author(String name) {}
}
