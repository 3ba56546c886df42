package com.example.shop;

import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.annotation.EnableCaching;

/** The application under test. */
@SpringBootApplication
@EnableCaching
class Shop {

    record Product(long id, String name) {}
}
