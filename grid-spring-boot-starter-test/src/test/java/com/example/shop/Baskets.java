package com.example.shop;

import io.mapgrid.spring.data.GridRepository;

interface Baskets extends GridRepository<Basket, String> {}
