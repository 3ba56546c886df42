package io.mapgrid.sample;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Instant;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

/** Works out prices, with a tenth off from ten pieces. */
@Service
public class Pricing {

    private static final int BULK = 10;
    private static final BigDecimal BULK_RATE = new BigDecimal("0.9");

    /** The whole product is part of the cache key, so a new price needs no eviction. */
    @Cacheable(cacheNames = "quotes", sync = true)
    public Quote quote(Product product, int quantity) {
        BigDecimal total = product.price()
                .multiply(BigDecimal.valueOf(quantity))
                .multiply(quantity >= BULK ? BULK_RATE : BigDecimal.ONE)
                .setScale(2, RoundingMode.HALF_EVEN);
        return new Quote(product.id(), quantity, total, ProcessHandle.current().pid(), Instant.now());
    }
}
