import { Body, Controller, Get, Post } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiTags } from '@nestjs/swagger';
import { CustomerDto, CustomerPageDto } from './customer.dto.js';

/** Customers in every version. */
@ApiTags('Customers')
@Controller('customers')
export class CustomersController {
  private readonly customers: CustomerDto[] = [
    { firstName: 'Example', lastName: 'Customer', email: 'customer@example.com' },
  ];

  @Get()
  @ApiOkResponse({ type: CustomerPageDto })
  list(): CustomerPageDto {
    return { data: this.customers, total: this.customers.length };
  }

  @Post()
  @ApiCreatedResponse({ type: CustomerDto })
  create(@Body() customer: CustomerDto): CustomerDto {
    this.customers.push(customer);
    return customer;
  }
}
