package com.example.shop;

import org.springframework.data.annotation.Id;

record Basket(@Id String id, int items) {}
