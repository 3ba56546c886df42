package com.example.shop;

import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;

@RestController
class Quotes {

    private final AtomicInteger runs = new AtomicInteger();

    @GetMapping("/quotes/{id}")
    @Cacheable("quotes")
    public String quote(@PathVariable String id) {
        return id + runs.incrementAndGet();
    }
}
