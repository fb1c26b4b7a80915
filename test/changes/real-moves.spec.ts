// Reduced models of endpoints that public APIs have moved. Each has one handler.
import { Body, Controller, Get, Param, Post, Query, ValidationPipe } from '@nestjs/common';
import { ApiOkResponse, ApiProperty } from '@nestjs/swagger';
import { IsString } from 'class-validator';
import { Change } from 'nestjs-api-versioning';
import { ADAPTERS, v } from '../support/app';
import { documentsOf } from '../support/openapi';
import { bootWith } from './routes';

const oldPathsOf = async (api) => (await documentsOf(api))[1].paths;
const ownParametersOf = ({ parameters }) =>
  parameters
    .filter((parameter) => parameter.in !== 'header')
    .map((parameter) => `${parameter.in} ${parameter.name}`);

describe.each(ADAPTERS)('on %s, an old client keeps its URL after', (adapter) => {
  it('Stripe: payouts are split from transfers', async () => {
    class Payout {
      @ApiProperty() id: string;
      @ApiProperty() arrival_date: number;
    }
    @Controller()
    class Money {
      @Get('payouts/:payout')
      @ApiOkResponse({ type: Payout })
      payout(@Param('payout') id: string) {
        return { id, arrival_date: 5 };
      }
    }
    const api = await bootWith(adapter, Money, [
      Change.endpointMoved(Money, 'payout', { from: '/transfers/:transfer' }),
      Change.fieldRenamed(Payout, { from: 'date', to: 'arrival_date' }),
    ]);
    expect((await api.get('/transfers/po', v('1'))).body).toEqual({ id: 'po', date: 5 });
    expect((await api.get('/payouts/po', v('2'))).body).toEqual({ id: 'po', arrival_date: 5 });
    expect(Object.keys(await oldPathsOf(api))).toEqual(['/transfers/{transfer}']);
  });

  it('Airflow: dag_id leaves the path for the query', async () => {
    @Controller('dag-runs')
    class Runs {
      @Get('previous')
      previous(@Query('dag_id') dagId: string) {
        return { dagId };
      }
    }
    const api = await bootWith(adapter, Runs, [
      Change.endpointMoved(Runs, 'previous', { from: '/dag-runs/:dag_id/previous' }),
      Change.endpoint(Runs, 'previous', {
        request: ({ query, params }) => ({ query: { ...query, dag_id: params.dag_id } }),
        document: (operation) => ({
          ...operation,
          parameters: operation.parameters.map((parameter) => ({ ...parameter, in: 'path' })),
        }),
      }),
    ]);
    expect((await api.get('/dag-runs/etl/previous', v('1'))).body).toEqual({ dagId: 'etl' });
    expect((await api.get('/dag-runs/previous?dag_id=etl', v('2'))).body).toEqual({ dagId: 'etl' });
    const { get } = (await oldPathsOf(api))['/dag-runs/{dag_id}/previous'];
    expect(ownParametersOf(get)).toEqual(['path dag_id']);
  });

  it('Intercom: sections become collections that nest', async () => {
    class Collection {
      @ApiProperty() id: string;
      @ApiProperty() parent_id: string;
      @ApiProperty() help_center_id: number;
    }
    @Controller('help_center/collections')
    class Collections {
      @Get(':id')
      @ApiOkResponse({ type: Collection })
      one(@Param('id') id: string) {
        return { id, parent_id: '1', help_center_id: 3 };
      }
    }
    const api = await bootWith(adapter, Collections, [
      Change.endpointMoved(Collections, 'one', { from: '/help_center/sections/:id' }),
      Change.fieldAdded(Collection, 'help_center_id'),
    ]);
    expect((await api.get('/help_center/sections/6', v('1'))).body).toEqual({
      id: '6',
      parent_id: '1',
    });
    expect((await api.get('/help_center/sections/6', v('2'))).body.code).toBe(
      'endpoint_not_in_version',
    );
    expect(Object.keys(await oldPathsOf(api))).toEqual(['/help_center/sections/{id}']);
  });

  it('cal.com: rescheduleUid leaves the body for the path', async () => {
    class Reschedule {
      @ApiProperty() @IsString() start: string;
    }
    @Controller('bookings')
    class Bookings {
      @Post(':uid/reschedule')
      reschedule(
        @Param('uid') uid: string,
        @Body(new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true })) body: Reschedule,
      ) {
        return { uid, ...body };
      }
    }
    const api = await bootWith(adapter, Bookings, [
      Change.endpointMoved(Bookings, 'reschedule', { from: '/bookings' }),
      Change.endpoint(Bookings, 'reschedule', {
        request: ({ body: { rescheduleUid, ...body } }) => ({
          body,
          params: { uid: rescheduleUid },
        }),
        document: (operation) => ({ ...operation, parameters: [] }),
      }),
    ]);
    const answer = { status: 201, body: { uid: 'b1', start: 'noon' } };
    expect(
      await api.post('/bookings', { rescheduleUid: 'b1', start: 'noon' }, v('1')),
    ).toMatchObject(answer);
    expect(await api.post('/bookings/b1/reschedule', { start: 'noon' }, v('2'))).toMatchObject(
      answer,
    );
    expect(ownParametersOf((await oldPathsOf(api))['/bookings'].post)).toEqual([]);
  });
});
