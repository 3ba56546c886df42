package io.mapgrid.sample;

import io.mapgrid.spring.data.GridRepository;
import java.math.BigDecimal;
import java.util.List;

/** The products. Queries run on the instances that hold them, and use the indexes in {@code application.yml}. */
interface Catalogue extends GridRepository<Product, Long> {

    List<Product> findByCategoryAndPriceLessThanEqualOrderByPrice(String category, BigDecimal most);
}
