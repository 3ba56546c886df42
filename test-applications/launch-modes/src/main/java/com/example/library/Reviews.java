package com.example.library;

import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

@Service
class Reviews {

    /** Not public, so code that is generated for it must come from its own class loader. */
    record Review(String title, UUID id) {}

    @Cacheable("reviews")
    public Review of(String title) {
        return new Review(title, UUID.randomUUID());
    }

    @Cacheable(cacheNames = "later", sync = true)
    public CompletableFuture<Review> later(String title) {
        return CompletableFuture.completedFuture(new Review(title, UUID.randomUUID()));
    }
}
